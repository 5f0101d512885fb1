"""Native peers. Each function takes its arguments as text and returns JSON, with times in ms."""
import json
import statistics
import sys
import time


def median_time(job, rounds=5):
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        job()
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def read_image(path):
    import vtk
    reader = vtk.vtkMetaImageReader()
    reader.SetFileName(path)
    reader.Update()
    return reader.GetOutput()


def flying_edges(path, threshold):
    import vtk
    image = read_image(path)

    def run():
        edges = vtk.vtkFlyingEdges3D()
        edges.SetInputData(image)
        edges.SetValue(0, float(threshold))
        edges.ComputeNormalsOff()
        edges.ComputeScalarsOff()
        edges.Update()

    return median_time(run, 9)


def load(path, width):
    import numpy
    return numpy.fromfile(path).reshape(-1, int(width))


def radial(points, values, queries, result, width, kernel, radius=1, degree=1):
    from scipy.interpolate import RBFInterpolator
    points, values, queries = load(points, 3), load(values, width), load(queries, 3)
    start = time.perf_counter()
    function = RBFInterpolator(points, values, kernel=kernel, epsilon=1 / float(radius), degree=int(degree))
    fitted = time.perf_counter()
    function(queries).tofile(result)
    return {'fit': 1000 * (fitted - start), 'evaluate': 1000 * (time.perf_counter() - fitted)}


print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
