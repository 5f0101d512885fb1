declare module '@kitware/vtk.js/Widgets/Widgets3D/PolyLineWidget.js' {
  const vtkPolyLineWidget: { newInstance(initialValues?: object): import('./handles.js').HandleFactory };
  export default vtkPolyLineWidget;
}

declare module '@kitware/vtk.js/Widgets/Widgets3D/SplineWidget.js' {
  const vtkSplineWidget: { newInstance(initialValues?: object): import('./handles.js').HandleFactory };
  export default vtkSplineWidget;
}
