"""What a machine shop needs of a milled housing: drawings, a profile, solids and a parts list."""
