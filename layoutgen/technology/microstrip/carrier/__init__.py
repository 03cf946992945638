"""The board that adapts an LTCC chip to an antenna pair."""
