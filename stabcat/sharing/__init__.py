"""SQL views, datasets, plots and the forms in which a result is shown."""
