"""A 3D sweep on one worker and on two."""

from timing import alone, best

import fefrac


def main():
    body = {"type": "surface-crack", "width": 0.1, "length": 0.2, "thickness": 0.01, "aspect": 1}
    study = fefrac.Study(
        geometry=body,
        material={"modulus": 2e5, "poisson": 0.3},
        load={"tension": 100},
        fracture={"sizes": [0.002]},
        sweep={
            "geometry.aspect": [0.5, 0.6, 0.8, 1],
            "geometry.thickness": [0.008, 0.01],
        },
    )
    for count, name in ((1, "one worker"), (2, "two workers")):
        seconds = best(lambda count=count: fefrac.run(study, cache=False, workers=count), 1)
        alone(f"A 3D sweep of 8 cases, {name}", seconds)


if __name__ == "__main__":
    main()
