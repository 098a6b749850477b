"""Starting Voila: settings, template and landing page."""
