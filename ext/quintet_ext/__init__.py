"""The compiled cores. They are internal: use them through the packages of the tools."""
