"""emclab: measurement uncertainty for EMC test labs."""

__version__ = "1.0.0"
