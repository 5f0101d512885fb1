import loadOpenCascade from 'occt-import-js';

let loading;

/** The solids of a STEP file, or the surfaces of an IGES file, as OpenCASCADE meshes them. */
export async function readCad({ name, bytes }, deflection = 0.01) {
  const reader = await (loading ??= loadOpenCascade({ print: () => undefined }));
  const settings = {
    linearUnit: 'millimeter',
    linearDeflectionType: 'absolute_value',
    linearDeflection: deflection,
    angularDeflection: 0.5,
  };
  const { success, meshes } = reader[/\.ig/.test(name) ? 'ReadIgesFile' : 'ReadStepFile'](bytes, settings);
  if (!success) throw new Error(`OpenCASCADE cannot read ${name}.`);
  return meshes.map(({ name, attributes, index, brep_faces: faces }) => ({
    name,
    faces: faces.length,
    points: attributes.position.array,
    triangles: index.array,
  }));
}
