"""A starting basis from an interior-point method, for routes whose capacity the items share."""
