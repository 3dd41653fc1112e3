"""cir-pricing: bonds and options under the Cox-Ingersoll-Ross model, over HTTP."""

__version__ = "1.0.0"
