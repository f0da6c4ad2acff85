"""The admin's pages for connections, and a driver's page for their tracker."""
