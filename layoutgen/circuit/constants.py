"""Physical constants in the project's units."""

LIGHT_MM_PER_S = 299_792_458e3
FREE_SPACE_OHM = 376.730313
MU0_H_PER_M = 1.25663706e-6
