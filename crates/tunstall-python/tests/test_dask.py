"""Chunks on a Dask cluster."""

import os
from pathlib import Path

import dask.array
import numpy as np
import zarr
from distributed import Client, LocalCluster

from tunstall.numcodecs import Tunstall
from tunstall.zarr import TunstallArrayCodec, TunstallCodec

DATA = np.random.default_rng(0).poisson(5, (400, 300)).astype("i4")
CODECS = {2: Tunstall(mode="fast"), 3: TunstallCodec(mode="fast")}


def test_two_dask_workers_write_and_read_chunks(tmp_path: Path) -> None:
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
        ) as cluster,
        Client(cluster) as client,
    ):
        pids = client.run(os.getpid)
        assert len(set(pids.values()) - {os.getpid()}) == 2
        setups = [{"zarr_format": version, "compressors": CODECS[version]} for version in CODECS]
        setups.append({"serializer": TunstallArrayCodec(), "compressors": None})
        setups.append(setups[-1] | {"chunks": (50, 100), "shards": (100, 100)})
        for number, options in enumerate(setups):
            path = tmp_path / str(number)
            array = zarr.create_array(
                path, shape=DATA.shape, dtype=DATA.dtype, **{"chunks": (100, 100)} | options
            )
            writer, reader = pids
            write = dask.array.from_array(DATA, chunks=100).store(array, lock=False, compute=False)
            client.compute(write, workers=[writer], sync=True)
            assert array.nchunks_initialized == (24 if array.shards else 12)
            assert array.nbytes_stored() < DATA.nbytes / 4
            stored = dask.array.from_zarr(str(path))
            assert np.array_equal(client.compute(stored, workers=[reader], sync=True), DATA)
            assert np.array_equal(stored[130, 50:250].compute(), DATA[130, 50:250])
            assert (stored + 1).sum().compute() == DATA.sum() + DATA.size
