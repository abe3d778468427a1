/** Makes a component receive `extra` more of a flux than it was sent. */
export function tamper(component, flux, extra) {
  const update = component.updateField.bind(component);
  component.updateField = (name, field) => update(name, name === flux ? field.map((value) => value + extra) : field);
}

/** Calls `change` with the index of a middle layer in each column that a scheme has just acted on. */
export function afterEachRow(sim, change, schemeName = "convection") {
  const { schemes, columns } = sim.modelSims.atmos.physics;
  const scheme = schemes.find(({ name }) => name === schemeName);
  const applyRow = scheme.applyRow;
  scheme.applyRow = (row) => {
    applyRow(row);
    for (let i = 0; i < sim.grid.columns; i++) change(columns, 2 * sim.grid.columns + i, row * sim.grid.columns + i);
  };
}

export const layerMass = ({ layout, surfacePressure }, cell) =>
  (layout.levels.thickness[2] * surfacePressure[cell]) / 9.81;

/** Makes the dynamics lose heat in W/m2, vapour in mm/day, or surface pressure in Pa/day. */
export function loseInDynamics(sim, { heat = 0, vapour = 0, pressure = 0 }) {
  const { core, dt } = sim.modelSims.atmos;
  const step = core.step.bind(core);
  core.step = (...values) => {
    step(...values);
    const [mass, water] = [core.total("mass"), core.total("water")];
    for (const { spectral } of [core.previous, core.current]) {
      for (let k = 0; k < core.geometry.levels.count; k++) spectral.temperature[k] -= (heat * dt) / (1004.5 * mass);
      spectral.vapour.set(spectral.vapour.map((value) => value * (1 - (vapour * dt) / (86400 * water))));
      spectral.logPressure[0] -= (pressure * dt) / (86400 * 9.81 * mass);
    }
    core.synthesiseFixed();
  };
}
