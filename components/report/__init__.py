"""Reports and exports: a decision -> blocks of content -> PDF or HTML, with no browser."""
