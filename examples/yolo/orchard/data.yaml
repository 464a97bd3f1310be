# An invented dataset. The images are plain squares.
train: images/train
val: images/val

names:
  0: apple
  1: pear
