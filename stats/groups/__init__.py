"""Do groups differ? A mean for each group and time, with errors that trust no model of the covariance."""
