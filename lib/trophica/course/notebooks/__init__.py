"""The chapters as plain notebooks, which any Jupyter shows well."""
