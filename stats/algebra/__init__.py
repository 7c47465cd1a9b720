"""The linear algebra and the bases that the methods share."""
