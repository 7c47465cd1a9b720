"""The one grammar for formulas and covariates: text to terms, terms to variables, variables to columns."""
