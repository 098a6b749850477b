"""Serves the pages at /voila, beside JupyterLab. postBuild installs this file."""

from explorer.hosting import configure

c = get_config()  # noqa: F821
configure(c, lessons="notebooks")
c.MappingKernelManager.transport_encryption = "auto"
