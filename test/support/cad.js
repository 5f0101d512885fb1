import loadOpenCascade from 'occt-import-js';

let loading;

async function importCad({ name, bytes }, deflection = 0.01) {
  const reader = await (loading ??= loadOpenCascade({ print: () => undefined }));
  const settings = {
    linearUnit: 'millimeter',
    linearDeflectionType: 'absolute_value',
    linearDeflection: deflection,
    angularDeflection: 0.5,
  };
  const { success, root, meshes } = reader[/\.ig/.test(name) ? 'ReadIgesFile' : 'ReadStepFile'](
    bytes,
    settings,
  );
  if (!success) throw new Error(`OpenCASCADE cannot read ${name}.`);
  return {
    root,
    meshes: meshes.map(({ name, color, attributes, index, brep_faces: faces }) => ({
      name,
      // OpenCASCADE gives linear light for the sRGB that a file holds.
      color: color?.map((level) => (level > 0.0031308 ? 1.055 * level ** (1 / 2.4) - 0.055 : 12.92 * level)),
      faces: faces.length,
      points: attributes.position.array,
      triangles: index.array,
    })),
  };
}

/** The solids of a STEP file, or the surfaces of an IGES file, as OpenCASCADE meshes them. */
export const readCad = async (file, deflection) => (await importCad(file, deflection)).meshes;

/** The top products of a STEP file, each with its name, its own solids and the parts that it uses. */
export async function readProducts(file) {
  const { root, meshes } = await importCad(file, 0.5);
  const describe = (node) => ({
    name: node.name,
    solids: node.meshes.map((k) => meshes[k]),
    parts: node.children.map(describe),
  });
  return root.children.map(describe);
}
