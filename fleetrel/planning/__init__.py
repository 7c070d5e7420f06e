"""From fits and costs to intervals, steps, forecasts, stock, systems and wear."""
