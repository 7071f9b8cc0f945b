"""The curves as cubic Béziers. See "Béziers" in `docs/method.md`."""
