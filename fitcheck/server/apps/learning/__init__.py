"""A fleet's own models: training runs, adoption, and how the current model is doing."""
