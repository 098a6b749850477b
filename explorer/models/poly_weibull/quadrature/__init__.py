"""The posterior for unknown shapes, by numerical integration."""
