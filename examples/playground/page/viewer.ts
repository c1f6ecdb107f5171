// Shows a mesh and its offset with three.js. The outer one is drawn as glass.
import * as three from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import type { Solids, Triangles } from "../messages.js";

export class Viewer {
  private readonly renderer: three.WebGLRenderer;
  private readonly scene = new three.Scene();
  private readonly camera = new three.PerspectiveCamera(35, 1, 0.1, 50);
  private readonly meshes = ["#307cc8", "#f0a050"].map(
    (color) =>
      new three.Mesh(
        new three.BufferGeometry(),
        new three.MeshStandardMaterial({ color, roughness: 0.5, flatShading: true }),
      ),
  );

  constructor(canvas: HTMLCanvasElement) {
    this.renderer = new three.WebGLRenderer({ canvas, antialias: true });
    this.renderer.setSize(720, 720, false);
    this.scene.background = new three.Color("white");
    this.camera.position.set(1.3, 1.5, 3);
    this.camera.add(new three.DirectionalLight("white", 2.2).translateX(2).translateY(1));
    this.scene.add(this.camera, new three.HemisphereLight("white", "#445566", 1.4), ...this.meshes);
    new OrbitControls(this.camera, canvas).addEventListener("change", () => this.draw());
  }

  show({ given, result, isGrown }: Solids): void {
    const around = new three.Box3().setFromArray(given.positions).getBoundingSphere(new three.Sphere());
    const centre = around.center.toArray();
    const geometryOf = ({ positions, indices }: Triangles): three.BufferGeometry => {
      const scaled = new Float32Array(positions.length).map((_, i) => (positions[i] - centre[i % 3]) / around.radius);
      return new three.BufferGeometry()
        .setAttribute("position", new three.BufferAttribute(scaled, 3))
        .setIndex(new three.BufferAttribute(indices, 1));
    };
    for (const [i, mesh] of this.meshes.entries()) {
      mesh.geometry.dispose();
      mesh.geometry = geometryOf([given, result][i]);
      const isGlass = isGrown === (i === 1);
      const side = isGlass ? three.FrontSide : three.DoubleSide;
      Object.assign(mesh.material, { transparent: isGlass, opacity: isGlass ? 0.45 : 1, side, needsUpdate: true });
    }
    this.draw();
  }

  private draw(): void {
    this.renderer.render(this.scene, this.camera);
  }
}
