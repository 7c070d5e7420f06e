import os

# As in the commands and in Dask's workers. Another number of threads can change a result's last digit.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
