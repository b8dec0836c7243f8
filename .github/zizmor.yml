rules:
  unpinned-uses:
    config:
      policies:
        actions/*: ref-pin # GitHub's own actions may go by their version, and no others may
