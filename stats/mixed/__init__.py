"""The Laird-Ware (1982) mixed model. `fit.fit_mixed` is the way in."""
