production:
  resources:
    shop: { name: yaml }
