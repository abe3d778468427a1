import type { ParamDict } from "../../../../src/parameters/param-dict.js";

export interface SunPosition {
  /** Radians. */
  readonly declination: number;
  /** On a plane that faces the sun, W m-2. */
  readonly irradiance: number;
}

/**
 * A Keplerian orbit. As in the Paleoclimate Modelling Intercomparison Project, the March equinox falls at a fixed
 * point of the calendar year, so the seasons keep their dates in any calendar and with any orbit.
 */
export function keplerOrbit(parameters: ParamDict): (yearFraction: number) => SunPosition {
  const { solarConstant, obliquity, eccentricity, perihelion, equinox } = parameters.numbers(
    {
      total_solar_irradiance: "solarConstant",
      orbit_obliquity_at_epoch: "obliquity",
      orbit_eccentricity_at_epoch: "eccentricity",
      longitude_perihelion_at_epoch: "perihelion",
      vernal_equinox_year_fraction: "equinox",
    },
    "radiation",
  );
  const elongation = Math.sqrt((1 + eccentricity) / (1 - eccentricity));
  // The sun's longitude is zero at the equinox, so the true anomaly there is minus the longitude of perihelion.
  const eccentricAtEquinox = 2 * Math.atan(Math.tan(-perihelion / 2) / elongation);
  const meanAtEquinox = eccentricAtEquinox - eccentricity * Math.sin(eccentricAtEquinox);
  return (yearFraction) => {
    const mean = meanAtEquinox + 2 * Math.PI * (yearFraction - equinox);
    let eccentric = mean;
    for (let iteration = 0; iteration < 8; iteration++) {
      eccentric -= (eccentric - eccentricity * Math.sin(eccentric) - mean) / (1 - eccentricity * Math.cos(eccentric));
    }
    const longitude = 2 * Math.atan(elongation * Math.tan(eccentric / 2)) + perihelion;
    return {
      declination: Math.asin(Math.sin(obliquity) * Math.sin(longitude)),
      irradiance: solarConstant / (1 - eccentricity * Math.cos(eccentric)) ** 2,
    };
  };
}

/**
 * The mean sunlight on level ground at the top of the atmosphere, in W m-2, while the hour angle runs from `from`
 * through `span` radians; and the cosine of the zenith angle, weighted by that sunlight.
 */
export function meanSunlight(
  { declination, irradiance }: SunPosition,
  latitude: number,
  from: number,
  span: number,
): { flux: number; cosine: number } {
  // The cosine is a + b cos(hour angle).
  const a = Math.sin(latitude) * Math.sin(declination);
  const b = Math.cos(latitude) * Math.cos(declination);
  const sunset = Math.acos(Math.max(-1, Math.min(1, -a / b)));
  let [first, second] = [0, 0];
  for (let noon = 2 * Math.PI * Math.floor(from / (2 * Math.PI)); noon - sunset < from + span; noon += 2 * Math.PI) {
    const [rise, set] = [Math.max(from, noon - sunset), Math.min(from + span, noon + sunset)];
    if (set <= rise) continue;
    const sines = Math.sin(set) - Math.sin(rise);
    first += a * (set - rise) + b * sines;
    second +=
      (a * a + (b * b) / 2) * (set - rise) + 2 * a * b * sines + (b * b * (Math.sin(2 * set) - Math.sin(2 * rise))) / 4;
  }
  return first > 1e-9
    ? { flux: (irradiance * first) / span, cosine: Math.max(0, Math.min(1, second / first)) }
    : { flux: 0, cosine: 0 };
}
