"""What antennas do for a MIMO link (L. Zhao, CUHK, 2014, chapter 5 and appendix A6)."""
