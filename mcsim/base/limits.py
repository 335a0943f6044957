"""These limits on input are far above real use. They stop a typing mistake before it exhausts the machine."""

SPEC_BYTES = 1_000_000
SPEC_VALUES = 200_000  # after aliases and ranges are expanded
SPEC_CHARACTERS = 10_000_000  # after aliases are expanded
SPEC_FILES = 8  # in a chain of `extends`
SPEC_NESTING = 30
DATA_BYTES = 50_000_000
CONDITIONS = 100_000
RESULT_ROWS = 2_000_000
REPLICATIONS = 10**11
SAMPLE_SIZE = 100_000  # This also limits the burn-in.
HORIZON = 1_000
ORIGINS = 10_000
SCORES = 100_000  # of one measure in one replication: horizons × (origins, terms or grid points)
NUMBERS = 25_000_000  # of one estimator in one replication: its weights and limits at every origin and horizon
ORDER = 200
ARMA_ORDER = 24
PROCESS_LAGS = 1_000
STATES = 50
SERIES = 40  # in a built-in process or method
PLUGIN_SERIES = 2_000  # in a plug-in process, or in a real system
RANDOM_VALUES = 1_000_000  # that one random factor draws
SYSTEM_LAGS = 500  # series × lags, in a process
DRAWS = 100_000
BOOTSTRAP_NUMBERS = 10_000_000  # of one replication: draws × (coefficients + future values)
GRID_POINTS = 1_000
WORKERS = 1_024
