"""The board under an array with dummies: a stub on each dummy, and a matched feed for each radiator."""
