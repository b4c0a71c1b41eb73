// Shows an explorer's pre-drawn frames. A frame is fetched only when the reader is about to need it.
function startPlayer(player) {
  const frames = JSON.parse(player.dataset.frames);
  const [button, slider, label, image, caption] = ["button", "input", "output", "img", ".dn-caption"].map(
    (selector) => player.querySelector(selector),
  );
  let timer = null;

  function show() {
    const index = slider.valueAsNumber;
    image.src = frames[index].src;
    label.textContent = frames[index].label;
    slider.setAttribute("aria-valuetext", frames[index].label);
    caption.textContent = frames[index].caption;
    for (const neighbour of [frames[index - 1], frames[index + 1]]) {
      if (neighbour) new Image().src = neighbour.src;
    }
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  }

  function advance() {
    slider.value = (slider.valueAsNumber + 1) % frames.length;
    show();
    if (slider.valueAsNumber === frames.length - 1) pause();
  }

  slider.addEventListener("input", () => {
    pause();
    show();
  });
  button.addEventListener("click", () => {
    if (timer !== null) return pause();
    timer = setInterval(advance, Number(player.dataset.milliseconds));
    button.textContent = "Pause";
    advance();
  });
}

document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".dn-player").forEach(startPlayer));
