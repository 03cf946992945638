"""The files that an LTCC foundry and a board designer need for a chip."""
