"""The linear mixed model of Laird and Ware (1982). `fit.fit_mixed` is the way in, and docs/engine.md the map."""
