<?xml version="1.0" encoding="utf-8"?>
{% set parameters = "tracker_parameters" if mount.is_tracker else "frame_parameters" %}
<COLLADA version="1.4.1" xmlns="http://www.collada.org/2005/11/COLLADASchema">
<asset>
  <contributor>
    <authoring_tool>layoutopt {{ version }}</authoring_tool>
    <comments>Origin: latitude {{ "%.9f" % scene.lat }}, longitude {{ "%.9f" % scene.lon }} (WGS 84), elevation {{ scene.base_m }} m. Scene axes: {{ "X west, Y true south" if scene.lat >= 0 else "X east, Y true north" }}, Z up.</comments>
  </contributor>
  <title>{{ parcel }}</title>
  <unit meter="0.001" name="millimeter" />
</asset>
<library_materials>
  <material id="Material0" name="Frames"><instance_effect url="#Material0-fx" /></material>
</library_materials>
<library_effects>
  <effect id="Material0-fx" name="Material0">
    <profile_COMMON>
      <technique sid="standard"><lambert><diffuse><color sid="diffuse">0.08 0.24 0.47 1</color></diffuse></lambert></technique>
    </profile_COMMON>
  </effect>
</library_effects>
<library_geometries>
{% for kind, solid, start, end in frames %}
{% set n = loop.index0 %}
<geometry id="Frame{{ n }}"><mesh>
  <source id="frame{{ n }}MeshSource">
    <float_array id="frame{{ n }}FloatArray" count="24">{{ solid }}</float_array>
    <technique_common><accessor count="8" source="#frame{{ n }}FloatArray" stride="3"><param name="X" type="float" /><param name="Y" type="float" /><param name="Z" type="float" /></accessor></technique_common>
  </source>
  <vertices id="frame{{ n }}VerticesSource"><input semantic="POSITION" source="#frame{{ n }}MeshSource" /></vertices>
  <triangles count="2" material="Material0"><input offset="0" semantic="VERTEX" source="#frame{{ n }}VerticesSource" /><p>3 1 2 1 3 0</p></triangles>
  <{{ parameters }}>
{% for name, value in modules[kind].items() %}
    <module_{{ name }}>{{ value }}</module_{{ name }}>
{% endfor %}
{% if mount.is_tracker %}
    <tracker_type>single_axis_trackers</tracker_type>
    <axis_vertices>
      <float_array id="tracker{{ n }}AxisFloatArray1" count="3">{{ start }}</float_array>
      <float_array id="tracker{{ n }}AxisFloatArray2" count="3">{{ end }}</float_array>
    </axis_vertices>
    <min_phi>-{{ mount.max_angle_deg | round | int }}</min_phi>
    <max_phi>{{ mount.max_angle_deg | round | int }}</max_phi>
    <min_theta>0</min_theta>
    <max_theta>0</max_theta>
{% endif %}
  </{{ parameters }}>
</mesh></geometry>
{% endfor %}
</library_geometries>
<library_visual_scenes>
<visual_scene id="Scene" name="Scene">
<node id="Fbx_Root" name="Fbx_Root" sid="Fbx_Root">
<matrix sid="matrix">1 0 0 0 0 0 -1 0 0 1 0 0 0 0 0 1</matrix>
<node id="Tables" name="Tables" sid="Tables">
<matrix sid="matrix">1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1</matrix>
{% for _ in frames %}
<instance_geometry url="#Frame{{ loop.index0 }}"><bind_material><technique_common><instance_material symbol="Material0" target="#Material0" /></technique_common></bind_material></instance_geometry>
{% endfor %}
</node>
</node>
</visual_scene>
</library_visual_scenes>
<scene><instance_visual_scene url="#Scene" /></scene>
</COLLADA>
