"""What a build tells its user: JSON, HTML and plots."""
