"""Design rules, checked into coded findings with a location."""
