"""Growth functions fitted as nonlinear mixed models, with no starting values. docs/curve.md has the method."""
