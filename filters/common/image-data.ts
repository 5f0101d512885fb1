import vtkDataArray from '@kitware/vtk.js/Common/Core/DataArray.js';
import vtkImageData from '@kitware/vtk.js/Common/DataModel/ImageData.js';
import { AnafitError } from '../../src/errors.js';
import type { NumericArray } from '../../src/numerics/arrays.js';
import type { Vec3 } from '../../src/numerics/vector.js';
import { checkVolume, indexToWorld, voxelCount, type Grid, type Volume } from '../../src/volume/grid.js';

/** A vtkImageData that shares a volume's voxels. */
export function toImageData({ size, origin, spacing, direction, data }: Volume): vtkImageData {
  const image = vtkImageData.newInstance();
  image.setDimensions(size);
  image.setOrigin([...origin]);
  image.setSpacing([...spacing]);
  image.setDirection(direction as ReturnType<vtkImageData['getDirection']>);
  const numberOfComponents = Math.max(1, Math.round(data.length / (size[0] * size[1] * size[2])));
  image
    .getPointData()
    .setScalars(vtkDataArray.newInstance({ name: 'Scalars', values: data, numberOfComponents }));
  return image;
}

export function gridOfImageData(image: vtkImageData): Grid {
  const extent = image.getExtent();
  const grid = {
    size: [...image.getDimensions()] as Vec3,
    origin: [...image.getOrigin()] as Vec3,
    spacing: [...image.getSpacing()] as Vec3,
    direction: Array.from(image.getDirection()),
  };
  // In vtk.js the origin is at index 0, which need not be in the extent.
  return { ...grid, origin: indexToWorld(grid, [extent[0], extent[2], extent[4]]) };
}

/** The grid and its values, however many there are to a voxel. */
export function voxelsOf(image: vtkImageData): Volume {
  const scalars = image.getPointData().getScalars();
  const grid = gridOfImageData(image);
  if (scalars && voxelCount(grid) > 0) return { ...grid, data: scalars.getData() as NumericArray };
  throw new AnafitError('EMPTY_INPUT', 'The image has no voxel values: its point data holds no scalars.');
}

/** A volume that shares a vtkImageData's voxels. */
export function fromImageData(image: vtkImageData): Volume {
  const volume = voxelsOf(image);
  const width = image.getPointData().getScalars().getNumberOfComponents();
  if (width !== 1)
    throw new AnafitError(
      'INVALID_INPUT',
      `The image has ${width} values for each voxel. Extract one of them first.`,
    );
  checkVolume(volume);
  return volume;
}

/** An image of a volume that lies on another image's grid, with that image's extent too. */
export function imageLike(original: vtkImageData, volume: Volume): vtkImageData {
  const image = toImageData({ ...volume, origin: [...original.getOrigin()] as Vec3 });
  image.setExtent([...original.getExtent()]);
  return image;
}
