import { Buffer } from 'node:buffer';
import { encode, readPoints } from 'anafit/io';
import { describe, expect, test } from 'vitest';
import { dataPath, hasData } from '../support/data.js';
import { largestDifference } from '../support/geometry.js';

const POINTS = [1.5, -2, 30, 4, 5.25, -6];
const PLAIN = 'x,y,z\n1.5,-2,30\n4,5.25,-6\n';
const read = (content, options, name = 'a.csv') => readPoints({ name, bytes: Buffer.from(content) }, options);
const markups = (coordinateSystem, ...controlPoints) =>
  JSON.stringify({ markups: [{ type: 'Fiducial', coordinateSystem, controlPoints }] });

test.each([
  ['plain', PLAIN],
  ['a byte-order mark', `\uFEFF${PLAIN}`],
  ['UTF-16', Buffer.from(`\uFEFF${PLAIN}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(PLAIN, 'utf16le').swap16()],
  ['a legacy code page', Buffer.from('name,x,y,z\nMüller,1.5,-2,30\né,4,5.25,-6', 'latin1')],
  ['semicolons and decimal commas', 'x;y;z\r\n1,5;-2;30\r\n4;5,25;-6\r\n'],
  ['quoted decimal commas', 'x,y,z\n"1,5",-2,30\n4, "5,25",-6'],
  ['a declared separator', 'sep=|\nx|y|z\n1.5|-2|30\n4|5.25|-6'],
  ['tabs and no header', '1.5\t-2\t30\n4\t5.25\t-6\t\n'],
  ['blanks and a commented header', '# x y z\n  1.5  -2  3e1\n4 5.25 −6'],
  ['other case, order and columns', 'Note,Z,X,Y\n"a, b",30,1.5,-2\n"two\nlines",-6,4,5.25'],
  ['a title and blank rows', 'Landmarks, left side\n\nx,y,z\n,,\n1.5,-2,30\n\n4,5.25,-6\n\n'],
  ['units', 'X (cm),y_mm,Z [m]\n0.15,-2,0.03\n0.4,5.25,-0.006'],
  ['columns named for RAS', 'r,a,s\n-1.5,2,30\n-4,-5.25,-6'],
  [
    'an old markups list',
    '# Markups fiducial file version = 4.6\n# CoordinateSystem = 0\n# columns = id,x,y,z,label\nA,-1.5,2,30,a\nB,-4,-5.25,-6,b',
  ],
])('a table with %s gives the same points', async (_, content) => {
  expect(largestDifference((await read(content)).points, POINTS)).toBeLessThan(1e-12);
});

test.each([
  ['x,y,z\n1,2,3\n4,five,6', /Line 3 has "five" for y/],
  ['x,y,z\n1,2,3\n4,,6', /Line 3 has nothing for y/],
  ['x,y,z\n#DIV/0!,2,3\n4,5,6', /Line 2/],
  ['x,y,z\n1,2,3\n#N/A,5,6', /Line 3/],
  ['x,y,z\n1,2,NaN', /Line 2/],
  ['x,y,z\n1,2,?\n4,5,6', /Line 2 does not have three numbers/],
  ['x,y,z\n1,5,2,5,3,5', /Line 2 has 6 cells/],
  ['x;y;z\n1,234;2.5;3', /decimal mark is unclear/],
  ['1,1,2,3\n2,4,5,6', /4 columns and no header.*--columns/],
  ['a,b,c\n1,2,3', /Line 1 names the columns a, b, c/],
  ['x (px),y,z\n1,2,3', /"px"/],
  ['x,y,z,nx\n1,2,3,4', /nx, ny, nz/],
  ['x,y,z\n', /no row/],
])('%j is refused with its cause', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('contours are found without a header, and columns can be named', async () => {
  expect([...(await read('7 0 0 0\n7 1 0 0\n7 0 1 0\n3 0 0 1\n3 1 0 1\n3 0 1 1')).contours]).toEqual([
    0, 0, 0, 1, 1, 1,
  ]);
  expect([...(await read('1,1,2,3', { columns: ['skip', 'z', 'y', 'x'], space: 'RAS' })).points]).toEqual([
    -3, -2, 1,
  ]);
});

test('markups are read in their own frame, and a point that was never placed is refused', async () => {
  const placed = [
    { label: 'a', position: [-1.5, 2, 30] },
    { label: 'b', position: [-4, -5.25, -6] },
  ];
  expect(await read(markups('RAS', ...placed), {}, 'a.mrk.json')).toEqual({
    points: Float64Array.from(POINTS),
    names: ['a', 'b'],
  });
  await expect(
    read(markups('LPS', placed[0], { ...placed[1], positionStatus: 'undefined' }), {}, 'a.mrk.json'),
  ).rejects.toThrow(/point 2/);
});

test("a spreadsheet's total is not taken for a point", async () => {
  await expect(read('name,x,y,z\na,1,2,3\nb,4,5,6\nTotal,5,7,9')).rejects.toThrow(/Line 4 is a "Total"/);
});

test('text stays text in a written table', async () => {
  const bytes = await encode('a.csv', {
    columns: ['name', 'value'],
    rows: [
      ['=1+1', -2],
      ['a "b", é', 3],
    ],
  });
  expect(new TextDecoder().decode(bytes)).toBe(`name,value\n"'=1+1",-2\n"a ""b"", é",3\n`);
});

describe.skipIf(!hasData)('on real data', () => {
  test('both files of the template give the same landmarks', async () => {
    const [a, b] = await Promise.all(
      ['fcsv', 'mrk.json'].map((extension) => readPoints(dataPath(`landmarks/template.${extension}`))),
    );
    expect(a.points.length).toBe(96);
    expect(largestDifference(a.points, b.points)).toBeLessThan(1e-9);
    expect(a.descriptions.slice(0, 2)).toEqual(['AC', 'PC']);
    expect(b.descriptions).toEqual(a.descriptions);
  });
});
