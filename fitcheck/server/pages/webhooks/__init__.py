"""The admin's pages for webhooks."""
