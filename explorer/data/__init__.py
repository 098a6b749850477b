"""Life, paired and autopsy data; reading files; the examples."""
