"""How large a recording may be. Ten minutes of 8 channels at 51.2 kHz are 1 GB of TDMS."""

MAX_CHANNELS = 128

MAX_STREAMED_BYTES = 20 * 10**9
"""For TDMS, WAV and .npy, which stay on disk and are read a slice at a time."""

MAX_LOADED_BYTES = 10**9
"""For the formats that are read whole, both on disk and unpacked."""

MAX_SHEET_BYTES = 400 * 10**6
"""For a workbook, unpacked. A full sheet of a million rows by 9 columns is about 350 MB of XML."""

MAX_TABLE_BYTES = 10 * 10**6
"""For what people type: job files and masses tables."""

MAX_LOADED_VALUES = 10**8
"""Samples times columns held in memory, 8 bytes each."""

MAX_SHEET_CELLS = 12 * 10**6
"""In the rectangle that holds every cell of a sheet."""

MAX_TDMS_SEGMENTS = 500_000

MAX_LVM_BYTES = 300 * 10**6
"""lvm_read holds every value as a Python object, at about six times its size on disk."""
