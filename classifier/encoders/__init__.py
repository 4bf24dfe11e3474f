"""The first layers of two pretrained networks. They are frozen, so all folds can share them."""
