"""The reproduction of Kim, Lee and Jang (2021). The workflow uses it; it is not public API."""
