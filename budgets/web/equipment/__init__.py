"""The register of instruments, certificates and set-ups."""
