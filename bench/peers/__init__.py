"""The contenders of reference.py and deployment.py, and the means to time them."""
