"""A mission whose backdrop has every sign of a survey."""
from botohe_planner.model.backdrop import Backdrop, Grid, HazardField, Zone
from support.missions import square


def surveyed_square():
    """A source at (5, 5), a doubt at (10, 5), and a keep-out from (2, 1) to (4, 3)."""
    field = HazardField('dose_rate', Grid(bytes(4), 2, 5.0, (0, 0)), (1.0,), 'mSv/h',
                        likely_sources=((5, 5, 123.0),), least_known=((10, 5),))
    pit = Zone('<b>pit', (((2, 1), (4, 1), (4, 3), (2, 3)),), (), keep_out=True)
    return square().replace(backdrop=Backdrop(None, (field,), (pit,)))
