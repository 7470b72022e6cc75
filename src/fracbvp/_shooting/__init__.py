"""The method of Kim, Lee and Jang: shooting over high-order predictor-correctors."""
