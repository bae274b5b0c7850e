import { render } from "preact";
import "../../libs/views/views.css";
import "./styles/frame.css";
import "./styles/controls.css";
import "./styles/dialogs.css";
import "./styles/media.css";
import { App } from "./app.tsx";

render(<App />, document.getElementById("console") as HTMLElement);
