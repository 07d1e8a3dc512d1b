const slider = document.getElementById("time");
const button = document.getElementById("play");
const stills = [...document.getElementById("film").children];
let timer = null;

function show() {
  stills.forEach((still, index) => (still.hidden = index !== slider.valueAsNumber));
}

function advance() {
  slider.value = (slider.valueAsNumber + 1) % stills.length;
  show();
}

function play(on) {
  clearInterval(timer);
  timer = on ? setInterval(advance, 125) : null;
  button.textContent = on ? "Pause" : "Play";
}

button.addEventListener("click", () => play(timer === null));
slider.addEventListener("input", () => {
  play(false);
  show();
});
