"""The frequency bands, as in the Task Force's standard (1996) and Persson et al. (2021)."""

Band = tuple[float, float]

VLF_HZ: Band = (0.003, 0.04)
LF_HZ: Band = (0.04, 0.15)
HF_HZ: Band = (0.15, 0.4)
# During a reaction test, power here rose with the lapses (Chua et al. 2012).
VIGILANCE_HZ: Band = (0.02, 0.08)
