"""layoutgen: from coupled antennas to fabrication files."""
