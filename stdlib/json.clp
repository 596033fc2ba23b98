% JSON.
